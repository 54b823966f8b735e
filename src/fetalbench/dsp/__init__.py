"""Small steps on signals: filters, gaps, flat stretches, peaks and beat windows."""
