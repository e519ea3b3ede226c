"""Locomotives' records that leave fuel out, count it twice or cannot be true."""
