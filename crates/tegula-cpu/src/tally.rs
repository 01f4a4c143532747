//! Counts of work, kept by whoever does it and added up at the end.

use tegula_device::Report;

#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) instances: u64,
    pub(crate) triangles: u64,
    pub(crate) vertices_fetched: u64,
    pub(crate) vertex_shared_runs: u64,
    pub(crate) vertex_view_runs: u64,
    pub(crate) vertex_deferred_runs: u64,
    pub(crate) fragments: u64,
    pub(crate) bytes_moved: u64,
    pub(crate) commands_dropped: u64,
    visible_samples: Vec<u64>,
}

impl Tally {
    pub(crate) fn new(queries: u32) -> Self {
        Self { visible_samples: vec![0; queries as usize], ..Self::default() }
    }

    pub(crate) fn count_visible(&mut self, query: usize, samples: u64) {
        if self.visible_samples.len() <= query {
            self.visible_samples.resize(query + 1, 0);
        }
        self.visible_samples[query] += samples;
    }

    /// Moves what one thread counted into this tally.
    pub(crate) fn absorb(&mut self, other: &mut Self) {
        let other = std::mem::take(other);
        self.vertices_fetched += other.vertices_fetched;
        self.vertex_shared_runs += other.vertex_shared_runs;
        self.vertex_view_runs += other.vertex_view_runs;
        self.vertex_deferred_runs += other.vertex_deferred_runs;
        self.fragments += other.fragments;
        self.bytes_moved += other.bytes_moved;
        for (query, samples) in other.visible_samples.into_iter().enumerate() {
            self.count_visible(query, samples);
        }
    }

    pub(crate) fn write_to(self, report: &mut Report) {
        let counters = &mut report.counters;
        counters.instances_drawn = Some(self.instances);
        counters.triangles_drawn = Some(self.triangles);
        counters.vertices_fetched = Some(self.vertices_fetched);
        counters.vertex_shared_runs = Some(self.vertex_shared_runs);
        counters.vertex_view_runs = Some(self.vertex_view_runs);
        counters.vertex_deferred_runs = Some(self.vertex_deferred_runs);
        counters.fragments_shaded = Some(self.fragments);
        counters.attachment_bytes_moved = Some(self.bytes_moved);
        report.commands_dropped = self.commands_dropped;
        report.visible_samples = self.visible_samples;
    }
}
