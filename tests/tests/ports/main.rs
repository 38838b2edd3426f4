//! Android's platform, built for Linux, on stand-ins for the system's libraries and the layer's phone.

mod android;
#[allow(dead_code, reason = "the simulated tests use the rest")]
#[path = "../simulated/client.rs"]
mod client;
#[allow(dead_code, reason = "the simulated tests use the rest")]
#[path = "../simulated/layer.rs"]
mod layer;
mod phone;
