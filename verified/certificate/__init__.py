"""The certificate as a file: strict reading, canonical bytes, signatures and trust."""
