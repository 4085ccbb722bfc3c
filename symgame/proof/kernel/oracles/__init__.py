"""What the kernel believes without rechecking."""
