"""Estimators of scikit-learn, which is imported only when one is read."""
