"""Work whose length depends on a visitor: done in processes that can be ended, within budgets, fairly among tabs."""
