"""The container's health check: `python -m epifront.serving.health`. The image has no curl."""

import json
import os
import sys
from http.client import HTTPConnection, HTTPException


def is_healthy(port: int) -> bool:
    connection = HTTPConnection("127.0.0.1", port, timeout=4)
    try:
        connection.request("GET", "/health")
        return json.load(connection.getresponse())["status"] == "ok"
    except (OSError, HTTPException, ValueError, KeyError, TypeError):
        return False
    finally:
        connection.close()


if __name__ == "__main__":
    sys.exit(not is_healthy(int(os.environ.get("EPIFRONT_PORT") or 8050)))
