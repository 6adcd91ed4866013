"""The analogue front end as code. `python -m hardware.front_end` writes hardware/generated/."""
