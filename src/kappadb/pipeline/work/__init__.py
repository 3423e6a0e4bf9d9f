"""From pending records to spectra, fits and rejections."""
