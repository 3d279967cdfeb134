"""Numbers landed at age, from port samples and landed weights."""
