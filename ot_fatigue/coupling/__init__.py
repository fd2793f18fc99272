"""The stresses of a finite-element model as spectra."""
