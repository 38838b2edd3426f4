//! vkegl's Android platform, built for Linux and run on mock system libraries and the test layer's phone profile.

mod android;
#[allow(dead_code, reason = "the simulated tests use the rest")]
#[path = "../simulated/client.rs"]
mod client;
#[allow(dead_code, reason = "the simulated tests use the rest")]
#[path = "../simulated/layer.rs"]
mod layer;
mod phone;
