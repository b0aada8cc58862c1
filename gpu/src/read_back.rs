//! Copies of a buffer that reach the CPU some frames later, so that nothing waits for them.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

use wgpu::BufferUsages;

use crate::Error;
use crate::kernel::Gpu;
use crate::memory::{new_buffer, room_for};

/// Enough for the frames that a GPU has in flight, and one that is ready.
const MAX_PENDING: usize = 4;

/// Names one read-back. Later ones compare greater.
/// [`AntiCulling::request_read_back`](crate::AntiCulling::request_read_back) has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ticket(u64);

#[derive(Debug)]
struct Pending {
    ticket: Ticket,
    buffer: wgpu::Buffer,
    words: usize,
    /// Whether the buffer was mapped, once that is known.
    outcome: Arc<OnceLock<bool>>,
}

#[derive(Debug, Default)]
pub(crate) struct ReadBacks {
    issued: u64,
    pending: VecDeque<Pending>,
    free: Vec<wgpu::Buffer>,
}

impl ReadBacks {
    /// `None` if too many are pending.
    pub(crate) fn request(
        &mut self,
        gpu: &Gpu,
        encoder: &mut wgpu::CommandEncoder,
        source: &wgpu::Buffer,
        words: u32,
    ) -> Option<Ticket> {
        self.forget_abandoned();
        if self.pending.len() == MAX_PENDING {
            return None;
        }
        let bytes = 4 * u64::from(words);
        let buffer = self.free.pop().filter(|buffer| buffer.size() >= bytes).unwrap_or_else(|| {
            new_buffer(gpu, "read-back", room_for(gpu, bytes), BufferUsages::MAP_READ | BufferUsages::COPY_DST)
        });
        encoder.copy_buffer_to_buffer(source, 0, &buffer, 0, bytes);
        let outcome = Arc::new(OnceLock::new());
        let reported = Arc::clone(&outcome);
        encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., move |result| {
            reported.get_or_init(|| result.is_ok());
        });
        self.issued += 1;
        self.pending.push_back(Pending { ticket: Ticket(self.issued), buffer, words: words as usize, outcome });
        Some(Ticket(self.issued))
    }

    /// Passes the oldest read-back to `read`, if it has arrived.
    pub(crate) fn take(&mut self, read: impl FnOnce(&[u32])) -> Result<Option<Ticket>, Error> {
        self.forget_abandoned();
        let has_ended = self.pending.front().is_some_and(|oldest| oldest.outcome.get().is_some());
        let Some(Pending { ticket, buffer, words, outcome }) = has_ended.then(|| self.pending.pop_front()).flatten()
        else {
            return Ok(None);
        };
        let bytes = (outcome.get() == Some(&true)).then(|| buffer.get_mapped_range(..).ok()).flatten();
        read(bytemuck::cast_slice(&bytes.ok_or(Error::ReadBackFailed)?[..4 * words]));
        buffer.unmap();
        self.free.push(buffer);
        Ok(Some(ticket))
    }

    /// Discards read-backs whose encoder was dropped without being submitted. They would never finish, and would block
    /// all later ones. Dropping the encoder drops the map callback, which leaves `outcome` unshared and unset.
    fn forget_abandoned(&mut self) {
        self.pending.retain_mut(|pending| Arc::get_mut(&mut pending.outcome).is_none_or(|ended| ended.get().is_some()));
    }
}
