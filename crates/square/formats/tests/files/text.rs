//! Encodings, JSON and MovingAI maps.

use maxsq_formats::decode_text;

use crate::support::{cells, check};

#[test]
fn every_encoding_and_line_end_gives_the_same_text() {
    for mark in ["", "\u{feff}"] {
        let text = format!("{mark}é = 1\r\nb\rc\n");
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [text.as_bytes(), &little, &big] {
            assert_eq!(decode_text(bytes).unwrap(), "é = 1\nb\nc\n");
        }
    }
    let message = decode_text(b"a\r\nb\xe9\n").unwrap_err().to_string();
    assert!(message.contains("line 2 is not valid UTF-8"), "{message}");
}

#[test]
fn every_text_format_is_read_in_utf_16() {
    let map = "type octile\r\nheight 1\r\nwidth 2\r\nmap\r\n.@\r\n";
    for text in ["1,0\r\n", "[[1,0]]", "P1\r\n2 1\r\n1 0\r\n", map] {
        let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(cells(bytes, ""), "10");
    }
    assert_eq!(cells(b"Gr\xf6\xdfe\n1 0\n", ""), "10");
}

#[test]
fn json() {
    check(&[
        ("[[1,0],[0.0,1e0]]", "", "10 01"),
        ("// c\n[[true, false],\n[\"0\", \"1\"]]", "", "10 01"),
        (r#"["10","01"]"#, "", "10 01"),
        (r#"{"columns":[0,1],"index":[0],"data":[[0,9]]}"#, "", "01"),
        ("[[[1,0]],[[0,1]]]", "", "10 01"),
        ("[[[1,0]],[[0,1]]]", r#""as_volume":true"#, "10 / 01"),
        ("[[[1,0]],[[0,1]]]", r#""slice":1"#, "01"),
        ("[[[1,0]],[[0,1]]]", r#""slice":2"#, "!no slice 2"),
        ("```json\n[[1,0]]\n```\n", "", "10"),
        ("[]", "", ""),
        ("[[]]", "", ""),
        ("[[1,0],[1]]", "", "!row [1] has 1 element"),
        ("[[1,0],[1,2]]", "", "!cell [1, 1]: the value 2"),
        ("[[1,null]]", "", "!cell [0, 1]: the value is missing"),
        ("[[1,\"x\"]]", "", "!cell [0, 1]: `x`"),
        ("[[1],1]", "", "!mixed"),
        ("[1,[1]]", "", "!mixed"),
        ("[[],1]", "", "!mixed"),
        ("[1,0]", "", "!no matrix"),
        (r#"{"0":{"0":1}}"#, "", "!orient"),
        ("[[1,0],\n[1", "", "!line 2, column 2"),
        ("[[1]] [[1]]", "", "!trailing characters"),
        (&"[".repeat(100_000), "", "!limit of 15"),
        ("[[1]]", r#""skip_rows":1"#, "!for text tables"),
    ]);
}

#[test]
fn maps() {
    let map = |body: &str| format!("type octile\nheight 2\nwidth 4\nmap\n{body}");
    check(&[
        (map(".GS@\nOTW.\n"), "", "1110 0001"),
        (map(".GS@\nOTW.\n"), r#""invert":true"#, "0001 1110"),
        (map("....\n"), "", "!the map ends after 1 row"),
        (map("....\n....\n....\n"), "", "!the height is 2"),
        (map("....\n...\n"), "", "!line 6: the row has 3 cells"),
        (map("....\n..x.\n"), "", "!line 6, column 3: `x`"),
        (
            "height 999999\nwidth 999999\nmap\n".to_owned(),
            "",
            "!past the limit",
        ),
    ]);
}
