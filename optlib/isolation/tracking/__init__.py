"""What a user's code does as it runs: the files, programs and environment that it uses."""
