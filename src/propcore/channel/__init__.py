"""The random terms of a link: shadowing fields and fast fading."""
