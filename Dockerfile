FROM python:3.12-slim

# Letters for the GIF: Greek, and Chinese.
RUN apt-get update && apt-get install -y --no-install-recommends fonts-dejavu-core fonts-wqy-microhei \
    && rm -rf /var/lib/apt/lists/*

COPY . /source
RUN python -m pip install --no-cache-dir /source
RUN useradd --create-home --uid 1000 epifront

USER epifront
WORKDIR /home/epifront
ENV EPIFRONT_HOST=0.0.0.0 EPIFRONT_PORT=8050 EPIFRONT_SERVER=gunicorn
EXPOSE 8050
# This needs a run and a wave, so Numba compiles them now, and not at each container's start.
RUN epifront analyze pushed-front

HEALTHCHECK --interval=30s --timeout=5s --start-period=15s CMD ["python", "-m", "epifront.serving.health"]
CMD ["epifront"]
