"""Reading what scikit-learn, LIBLINEAR and LIBSVM fitted, as one record."""
