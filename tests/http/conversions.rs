//! The `http` feature.

use bytes::Bytes;
use wiregram::http::{ClientCodec, Fields, Request, Response, Version};

use crate::support::encode;

#[test]
fn a_request_goes_there_and_back() {
    let request = Request::new("PURGE", "/a?b")
        .with_header("host", "h")
        .with_header("x", b"\xff")
        .with_header("x", "2")
        .with_body("body")
        .with_trailer("Sum", "1");
    let theirs = http::Request::<Bytes>::try_from(request.clone()).unwrap();
    assert_eq!(
        (theirs.uri().query(), theirs.headers().get_all("X").iter().count()),
        (Some("b"), 2)
    );
    assert_eq!(theirs.extensions().get::<Fields>(), Some(request.trailers()));
    assert_eq!(Request::from(theirs), request);
}

#[test]
fn a_response_goes_there_and_back() {
    let response =
        Response::new(404).with_version(Version::HTTP_10).with_header("a", "b").with_body("c");
    let theirs = http::Response::<Bytes>::try_from(response.clone()).unwrap();
    assert_eq!((theirs.status().as_u16(), theirs.version()), (404, http::Version::HTTP_10));
    assert_eq!(Response::from(theirs), response);
}

#[test]
fn a_uri_supplies_the_host() {
    let theirs =
        http::Request::get("http://h:81/p").version(http::Version::HTTP_2).body("").unwrap();
    let sent = encode(&mut ClientCodec::new(), [Request::from(theirs)]);
    assert_eq!(sent, "GET http://h:81/p HTTP/1.1\r\nhost: h:81\r\n\r\n");
}

#[test]
fn what_the_other_types_cannot_hold_is_an_error() {
    let error = http::Request::<Bytes>::try_from(Request::new("GET", "/a b")).unwrap_err();
    assert_eq!(error.rule(), Some("request-target"));
    assert_eq!(
        http::Response::<Bytes>::try_from(Response::new(7)).unwrap_err().rule(),
        Some("status-code")
    );
}

#[test]
fn a_target_keeps_its_host_path_and_query_or_is_an_error() {
    let convert = |target| {
        http::Request::<Bytes>::try_from(Request::new("GET", target).with_header("Host", "good"))
    };
    for target in ["x:y@evil", "mailto:a", "good", "/a#/../b", "/a?b#c", "/#?b", "http://h/a#b"] {
        assert_eq!(convert(target).unwrap_err().rule(), Some("request-target"), "{target}");
    }
    for target in ["*", "h:80", "[::1]:80", "//h/a/../b?", "http://H:81/a?b", "ftp://u@h/"] {
        assert_eq!(convert(target).unwrap().uri().to_string(), target);
    }
    assert_eq!(convert("http://h?a").unwrap().uri().to_string(), "http://h/?a");
}
