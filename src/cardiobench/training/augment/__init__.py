"""The augmentations that every network which reads an ECG is trained with."""
