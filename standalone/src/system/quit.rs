//! Quit on macOS. Left to winit, it ends the process where it stands, with no question and no end to a take.

/// Who has asked the app to quit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(any(test, target_os = "macos")), expect(dead_code, reason = "only macOS asks"))]
pub enum Quit {
    /// The user, by Cmd-Q, the menu or the Dock.
    User,
    /// The system, which is logging out or shutting down, and gives that up if the app refuses.
    Logout,
}

/// Has `may_end` say whether the process ends at once. Call it on the main thread, once there is a window.
#[cfg(target_os = "macos")]
#[expect(unsafe_code, reason = "winit has no hook for this")]
pub fn on_quit(may_end: impl Fn(Quit) -> bool + 'static) {
    use std::cell::OnceCell;

    use objc2::rc::Retained;
    use objc2::runtime::{AnyObject, Imp, Sel};
    use objc2::{class, msg_send, sel};

    type Object = Option<Retained<AnyObject>>;
    type Method = extern "C-unwind" fn(*mut AnyObject, Sel, *mut AnyObject) -> usize;
    /// `kAEQuitReason`, which the event has only when the system sends it.
    const REASON: u32 = u32::from_be_bytes(*b"why?");

    thread_local!(static MAY_END: OnceCell<Box<dyn Fn(Quit) -> bool>> = const { OnceCell::new() });

    /// `NSTerminateCancel` is 0, and `NSTerminateNow` 1.
    extern "C-unwind" fn should_terminate(_: *mut AnyObject, _: Sel, _: *mut AnyObject) -> usize {
        // SAFETY: these are Foundation's methods, with their types.
        let reason: Object = unsafe {
            let events: Retained<AnyObject> = msg_send![class!(NSAppleEventManager), sharedAppleEventManager];
            let event: Object = msg_send![&events, currentAppleEvent];
            event.and_then(|event| msg_send![&event, attributeDescriptorForKeyword: REASON])
        };
        let quit = if reason.is_some() { Quit::Logout } else { Quit::User };
        MAY_END.with(|may_end| may_end.get().is_none_or(|may_end| may_end(quit))).into()
    }

    MAY_END.with(|slot| _ = slot.set(Box::new(may_end)));
    // SAFETY: these are AppKit's methods, on the main thread. winit's delegate lacks the method that is
    // added, and its encoding is that of `Method`: an unsigned long, from an object, a selector and an object.
    unsafe {
        let app: Retained<AnyObject> = msg_send![class!(NSApplication), sharedApplication];
        let Some(delegate): Object = msg_send![&app, delegate] else { return };
        let class = std::ptr::from_ref(delegate.class()).cast_mut();
        let method = std::mem::transmute::<Method, Imp>(should_terminate);
        objc2::ffi::class_addMethod(class, sel!(applicationShouldTerminate:), method, c"Q@:@".as_ptr());
    }
}

#[cfg(not(target_os = "macos"))]
pub fn on_quit(_: impl Fn(Quit) -> bool + 'static) {}
