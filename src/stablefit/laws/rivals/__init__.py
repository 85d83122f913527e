"""The laws that a stable law is compared with."""
