//! What combines the oracle and the engine.
