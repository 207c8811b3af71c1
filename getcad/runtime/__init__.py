"""The machine: its limits, threads and a second process. Nothing here knows of problems or designs."""
