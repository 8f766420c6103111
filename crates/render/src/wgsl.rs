//! Shaders are downloaded with the painter, so their comments and indentation are left out as it is compiled.

/// As `include_str!`. The lines keep their numbers.
macro_rules! wgsl {
    ($path:literal) => {{
        const SOURCE: &str = include_str!($path);
        const CODE: [u8; $crate::wgsl::stripped::<0>(SOURCE).1] = $crate::wgsl::stripped(SOURCE).0;
        const {
            match str::from_utf8(&CODE) {
                Ok(code) => code,
                Err(_) => panic!("whole characters are kept"),
            }
        }
    }};
}

pub(crate) use wgsl;

/// As much of the code as fits, and the length of all of it.
pub const fn stripped<const N: usize>(source: &str) -> ([u8; N], usize) {
    let (source, mut code) = (source.as_bytes(), [0; N]);
    let (mut at, mut length, mut in_indent, mut in_comment) = (0, 0, true, false);
    while at < source.len() {
        let byte = source[at];
        at += 1;
        in_comment = byte != b'\n' && (in_comment || byte == b'/' && at < source.len() && source[at] == b'/');
        if !(in_comment || in_indent && byte == b' ') {
            if length < N {
                code[length] = byte;
            }
            (length, in_indent) = (length + 1, byte == b'\n');
        }
    }
    (code, length)
}

#[test]
fn only_comments_and_indentation_go() {
    let (code, length) = stripped::<64>("// Halves π.\nfn f() {\n    a = b / 2; // c\n}");
    assert_eq!(&code[..length], b"\nfn f() {\na = b / 2; \n}");
}
