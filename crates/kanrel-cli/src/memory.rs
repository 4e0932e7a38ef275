//! How much memory the process can have.

use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, System};

/// The default limit of a query. The rest is room for a heap to grow into, and for the program's
/// own data.
pub fn default_limit() -> Option<usize> {
    let mut system = System::new().ok()?;
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    let own = sysinfo::get_current_pid().ok().and_then(|id| {
        let memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[id]), false, memory);
        system.process(id)
    });
    let mapped = own.map_or(0, |own| own.virtual_memory());
    let cgroup = own.and_then(|own| own.cgroup_limits());
    let resident = (cgroup.or_else(|| system.cgroup_limits()))
        .map_or(system.total_memory(), |limits| limits.total_memory);
    // Address space is taken before it is used, so less of it can be.
    let addressable = address_space().map(|bytes| (bytes.saturating_sub(mapped) / 4).max(1 << 20));
    let limits = [Some(resident / 3).filter(|&bytes| bytes > 0), addressable];
    usize::try_from(limits.into_iter().flatten().min()?).ok()
}

/// The lower of `ulimit -v` and `ulimit -d`.
#[cfg(all(unix, not(target_os = "openbsd")))]
pub fn address_space() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    let limits = [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current);
    limits.into_iter().flatten().min()
}

#[cfg(not(all(unix, not(target_os = "openbsd"))))]
pub fn address_space() -> Option<u64> {
    None
}
