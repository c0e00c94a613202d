"""The value of a parameter at which simulated arrival times give the observed speed."""
