"""Statistics: tables in, fitted laws and their diagnostics out.

The public names are listed in `__init__.pyi`. Each is imported when first used, so that records and terms
need neither pandas nor statsmodels.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
