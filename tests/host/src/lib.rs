//! A GL host for tests that changes what Mesa offers.
