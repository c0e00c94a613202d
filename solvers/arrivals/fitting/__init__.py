"""The speed of a front from arrival times, with an interval that allows for shared errors."""
