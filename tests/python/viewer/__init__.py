"""`aird view`, driven in headless Chromium and judged against pyOpenMS."""
