//! Following a face allocates nothing.

#![expect(unsafe_code, reason = "an allocator cannot be written without it")]

use std::io::Write;
use std::{
    alloc::{GlobalAlloc, Layout as Block, System},
    cell::Cell,
    fs,
    path::Path,
};

use oriel_track::{Asset, Format, Frame, Layout, Tracker};

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: the system's allocator does all the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, block: Block) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(block) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, block: Block) {
        unsafe { System.dealloc(pointer, block) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn following_a_face_allocates_nothing() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut tracker = Tracker::new(|| 0.0);
    for asset in Asset::ESSENTIAL.into_iter().chain([Asset::Irises]) {
        let Ok(bytes) = fs::read(root.join("target/networks").join(asset.file_name())) else {
            // Not `eprintln!`, which the test runner would hide.
            return writeln!(
                std::io::stderr(),
                "skipped: the networks are not in target/networks. Run `cargo xtask setup`"
            )
            .unwrap();
        };
        tracker.supply(asset, &bytes).unwrap();
    }
    let portrait = image::open(root.join("tests/samples/portraits/collins.png")).unwrap().into_rgb8();

    // A window that slides to and fro over the portrait, for long enough that both networks run again.
    let mut layout = Layout::tight(Format::Rgb, [portrait.width(), portrait.height()]);
    layout.size[0] -= 10;
    let mut before = 0;
    for index in 0..60usize {
        if index == 20 {
            before = ALLOCATIONS.get();
        }
        layout.planes[0].offset = 3 * (index % 20).abs_diff(10);
        assert!(tracker.track(&Frame::new(&portrait, layout).unwrap(), index as f64 * 33.0).face.is_some());
    }
    assert!(before > 0);
    assert_eq!(ALLOCATIONS.get(), before);
}
