//! The machine's GL driver, rendering offscreen for vkegl.
