//! Windows that stand on the same surface of a server take turns to have it.
//!
//! A second swapchain on a `wl_surface` is a protocol error, which ends the app's connection.

use super::pipeline::Pipeline;
use crate::base::error::Result;
use parking_lot::Mutex;
use std::sync::{Arc, Weak};

/// The pipeline that presented last. It is locked across each present, and before any pipeline.
type Holder = Mutex<Weak<Mutex<Pipeline>>>;

/// The holder of each target that has a window, by the target's address.
static HOLDERS: Mutex<Vec<(usize, Weak<Holder>)>> = Mutex::new(Vec::new());

/// A pipeline that runs on the app's thread.
pub(crate) struct InlinePipeline {
    /// None only while it is dropped.
    pipeline: Option<Arc<Mutex<Pipeline>>>,
    holder: Arc<Holder>,
}

fn holder_of(target: usize) -> Arc<Holder> {
    let mut holders = HOLDERS.lock();
    holders.retain(|(_, holder)| holder.strong_count() > 0);
    let known =
        holders.iter().filter(|(address, _)| *address == target).find_map(|(_, holder)| holder.upgrade());
    if let Some(holder) = known {
        return holder;
    }
    let holder = Arc::default();
    holders.push((target, Arc::downgrade(&holder)));
    holder
}

impl InlinePipeline {
    /// `target` is the window's `shared_target`.
    pub fn new(pipeline: Pipeline, target: Option<usize>) -> Self {
        Self {
            pipeline: Some(Arc::new(Mutex::new(pipeline))),
            holder: target.map(holder_of).unwrap_or_default(),
        }
    }

    fn pipeline(&self) -> &Arc<Mutex<Pipeline>> {
        self.pipeline.as_ref().expect("the pipeline is there until the drop")
    }

    /// Runs `present` once no other pipeline has the target.
    pub fn claim(&self, present: impl FnOnce(&mut Pipeline)) -> Result<()> {
        let mut holder = self.holder.lock();
        if holder.as_ptr() != Arc::as_ptr(self.pipeline()) {
            if let Some(other) = holder.upgrade() {
                other.lock().leave_window()?;
            }
            *holder = Arc::downgrade(self.pipeline());
        }
        present(&mut self.pipeline().lock());
        Ok(())
    }

    /// For work that puts nothing on the target.
    pub fn with(&self, work: impl FnOnce(&mut Pipeline)) {
        work(&mut self.pipeline().lock());
    }
}

impl Drop for InlinePipeline {
    /// Another window must not take the target while our swapchain is half gone.
    fn drop(&mut self) {
        let _holder = self.holder.lock();
        self.pipeline = None;
    }
}
