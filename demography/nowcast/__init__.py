"""Final deaths estimated from provisional figures. Derived in the chapter "Final deaths from provisional figures"."""

from demography.nowcast.backtesting import Backtest, backtest
from demography.nowcast.estimation import Nowcast, nowcast
from demography.nowcast.models import Models, fit_models

__all__ = ["Backtest", "Models", "Nowcast", "backtest", "fit_models", "nowcast"]
