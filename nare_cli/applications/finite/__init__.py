"""Layers of finite thickness: a queue's buffer, and a slab of scattering matter."""
