"""The parts of the Map view, which pages/views/map.py puts together."""
