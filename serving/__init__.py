"""The server around the pages: settings, admission, HTTP, and the command."""
