//! The VM of the render under way, for an engine whose callbacks outlive any one render and so cannot borrow it.

use scoped_tls_hkt::scoped_thread_local;

use crate::template::vm::Vm;

/// The VM without its lifetime, which a thread-local cannot name.
trait ErasedVm {
    fn run(&mut self, work: &mut dyn FnMut(&mut Vm));
}

impl ErasedVm for Vm<'_> {
    fn run(&mut self, work: &mut dyn FnMut(&mut Vm)) {
        work(self);
    }
}

scoped_thread_local!(static mut VM: for<'a> &'a mut (dyn ErasedVm + 'a));

/// Lets what `render` calls reach the VM through [`with_vm`].
pub(super) fn enter<T>(vm: &mut Vm, render: impl FnOnce() -> T) -> T {
    VM.set(vm, render)
}

/// `work` must run none of the engine's code, except in a render of its own.
pub(super) fn with_vm<T>(work: impl FnOnce(&mut Vm) -> T) -> T {
    let (mut work, mut result) = (Some(work), None);
    VM.with(|vm| vm.run(&mut |vm| result = work.take().map(|work| work(vm))));
    result.expect("the VM runs its work once")
}
