//! Number arrays are read exactly as the standard library would, and written to read back.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use vrmlcode_vrml::{ErrorKind, Field, parse, write_float, write_floats, write_ints};

fn read<T>(value: &str, with: impl FnOnce(Field) -> T) -> T {
    let source = format!("#VRML V2.0 utf8\nNode {{ values {value} }}");
    let document = parse(source.as_bytes()).unwrap();
    with(document.roots().next().unwrap().field("values").unwrap())
}

fn float_bits(value: &str) -> Vec<u32> {
    read(value, |field| field.floats()).unwrap().into_iter().map(f32::to_bits).collect()
}

fn assert_read_like_std(tokens: &[String], separator: &str) {
    let expected: Vec<u32> =
        tokens.iter().map(|token| token.parse::<f32>().unwrap().to_bits()).collect();
    assert_eq!(float_bits(&format!("[{}]", tokens.join(separator))), expected, "{tokens:?}");
}

#[test]
fn odd_spellings_are_read() {
    let tokens = "-0 +0. .0e+1 5. -.5 1E3 1e-45 3.4028235e38 16777217 123456789012 00012.5 \
                  0.1000000000000000055511151231257827021181583404541015625 1e-999";
    assert_read_like_std(&tokens.split(' ').map(String::from).collect::<Vec<_>>(), ",\x0c");
    let ints = "[0 -1,+7 0x1F -0Xa 0xFFFFFFFF 007 # 8 9\r2147483647 -2147483648]";
    let expected = [0, -1, 7, 31, -10, -1, 7, i32::MAX, i32::MIN];
    assert_eq!(read(ints, |field| field.ints()).unwrap(), expected);
    assert_eq!(read("1 # 2\n 3#4\n5", |field| field.floats()).unwrap(), [1.0, 3.0, 5.0]);
    assert_eq!(read("[1.# note\n2]", |field| field.floats()).unwrap(), [1.0, 2.0]);
    assert_eq!(read("[]", |field| field.ints()).unwrap(), []);
}

#[test]
fn bad_tokens_are_named() {
    let not_finite = ["nan", "-nan(ind)", "1.#QNAN", "-1.#IND00", "1.#INF00e+000", "Infinity"];
    let malformed = ["1e39", "...", ".", "-", "1e", "1.2.3", "1-2", "0x10", "1\0"];
    for (tokens, kind) in
        [(&not_finite[..], ErrorKind::NotFinite), (&malformed, ErrorKind::BadNumber)]
    {
        for token in tokens {
            let error = read(&format!("[0 {token}\n1]"), |field| field.floats()).unwrap_err();
            assert_eq!((error.kind(), error.column()), (kind, 18), "{token}");
        }
    }
    for token in ["2147483648", "-2147483649", "0x100000000", "1.5", "-", "0x"] {
        let error = read(&format!("[0 {token}]"), |field| field.ints()).unwrap_err();
        assert!(error.cause().starts_with(&format!("`{token}` in `values`")), "{error}");
    }
    assert_eq!(read("[1 2]", |field| field.vectors(3)).unwrap_err().kind(), ErrorKind::Count);
    assert_eq!(read("IS x", |field| field.floats()).unwrap_err().kind(), ErrorKind::WrongType);
}

#[test]
fn a_block_comment_in_an_x3d_list_is_not_misread() {
    let list = "[1 #/*\n2\n#*/#\n3]";
    assert_eq!(read(list, |field| field.floats()).unwrap(), [1.0, 2.0, 3.0]);
    let source = format!("#X3D V3.3 utf8\nNode {{ values {list} }}");
    let document = parse(source.as_bytes()).unwrap();
    assert!(document.roots().next().unwrap().field("values").unwrap().floats().is_err());
}

#[test]
fn decimal_commas_are_told_from_separators() {
    for (width, list, is_decimal) in [
        (3, "0,125 0 0,05", true),
        (3, "0 0 0, 1,5 2,5 -3,5", true),
        (3, "1,5 2,5 3,5,4,5 5,5 6,5", true),
        (2, "0,5 0,25, 0,75 0,5", true),
        (2, "0 0,5, 1 0,5", true),
        (1, "0 0,25 0,5 1", true),
        (4, "0 1 0 1,57, 0 1 0 3,14", true),
        (3, "1,2,3", false),
        (3, "1,2,3 4,5,6", false),
        (3, "1,2,3, 4,5,\n6", false),
        (3, "0 0 0,1 0 0,1 1 0", false),
        (3, "0,1 0.5", false),
        (3, "001,002,003", false),
        (2, "0,0 1,0 1,1 0,1", false),
        (2, "0,0, 1,0, 1,1, 0,1", false),
        (2, "0 0,1 0,1 1", false),
        (1, "0,1", false),
        (1, "0,0,1,1", false),
    ] {
        let found = read(&format!("[{list}]"), |field| field.vectors(width).err());
        let found = found.filter(|error| error.kind() == ErrorKind::DecimalComma);
        assert_eq!(found.is_some(), is_decimal, "{list}");
    }
}

#[test]
fn numbers_are_written_short() {
    let mut out = Vec::new();
    write_floats(&mut out, &[1.0, -0.0, 0.1, 1e-7, 1200.0, -2.5], 3, b"\n");
    write_ints(&mut out, &[0, 10, 99_999_999, 100_000_000, -1], b"\n");
    write_ints(&mut out, &[], b"\n");
    assert_eq!(out, b"[1 -0 0.1, 1e-7 1200 -2.5][0 10 99999999 100000000 -1][]");
}

#[test]
fn long_index_lists_wrap_after_a_face() {
    let mut out = Vec::new();
    write_ints(&mut out, &[100, 200, 300, -1].repeat(50), b"\r\n");
    let text = String::from_utf8(out).unwrap();
    assert!(
        text.split("\r\n")
            .all(|line| line.len() < 100 && line.trim_end_matches(']').ends_with("-1"))
    );
}

fn finite() -> impl Strategy<Value = f32> {
    any::<u32>().prop_map(f32::from_bits).prop_filter("finite", |value| value.is_finite())
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(97),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn decimals_round_as_in_std(
        tokens in prop::collection::vec("-?([0-9]{1,10}(\\.[0-9]{0,20})?|\\.[0-9]{1,12})([eE][-+]?[012]?[0-8])?", 0..60),
        separator in "[ ,\t\r\n]{1,70}| |, | # 1\n",
    ) {
        assert_read_like_std(&tokens, &separator);
    }

    #[test]
    fn decimals_next_to_a_midpoint_round_as_in_std(value in 1e-12_f32..1e12, shift in 0..12) {
        let value = value / 100_f32.powi(shift);
        let midpoint = (f64::from(value) + f64::from(value.next_up())) / 2.0;
        let tokens: Vec<_> = (6..20).map(|digits| format!("{midpoint:.digits$e}")).collect();
        assert_read_like_std(&tokens, " ");
    }

    #[test]
    fn floats_read_back(values in prop::collection::vec(finite(), 0..100), width in 1..5_usize) {
        let mut out = Vec::new();
        write_floats(&mut out, &values, width, b"\n");
        let expected: Vec<u32> = values.iter().map(|value| value.to_bits()).collect();
        prop_assert_eq!(float_bits(std::str::from_utf8(&out).unwrap()), expected);
    }

    #[test]
    fn short_decimals_print_as_they_were_written(token in "-?(0|[1-9][0-9]{0,2})(\\.[0-9]{0,2}[1-9])?") {
        let mut out = Vec::new();
        write_float(&mut out, token.parse().unwrap());
        prop_assert_eq!(out, token.as_bytes());
    }

    #[test]
    fn ints_read_back(shifted in prop::collection::vec((any::<i32>(), 0..32), 0..100)) {
        let values: Vec<i32> = shifted.iter().map(|(value, shift)| value >> shift).collect();
        let mut out = Vec::new();
        write_ints(&mut out, &values, b"\n");
        let text = String::from_utf8(out).unwrap();
        let printed: Vec<_> = text.trim_matches(['[', ']']).split_whitespace().collect();
        prop_assert_eq!(printed, values.iter().map(i32::to_string).collect::<Vec<_>>());
        prop_assert_eq!(read(&text, |field| field.ints()).unwrap(), values);
    }
}
