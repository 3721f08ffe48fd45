"""The language of shots, and what each phrase means as inequalities."""
