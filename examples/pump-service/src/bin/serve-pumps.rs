//! Answers `POST /predict` on localhost, at the port given, from a fit that is part of the binary.

use std::io::Read;
use std::net::Ipv4Addr;
use std::time::Duration;

use mcmc::Fit;
use oxhttp::Server;
use oxhttp::model::header::{ALLOW, CONTENT_TYPE};
use oxhttp::model::{Body, HeaderValue, Method, Request, Response, StatusCode};
use pump_service::{Answer, Pumps, Question};
use serde_json::json;

const MOST_BYTES: u64 = 16_000;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let port = std::env::args().nth(1).map_or(Ok(8080), |port| port.parse::<u16>())?;
    let fit = Fit::<Pumps>::from_bytes(include_bytes!("../../pumps.fit"))?;
    let server = Server::new(move |request| respond(answer(&fit, request)))
        .bind((Ipv4Addr::LOCALHOST, port))
        .with_global_timeout(Duration::from_secs(10))
        .with_max_concurrent_connections(32)
        .spawn()?;
    println!("listening on http://127.0.0.1:{port}");
    Ok(server.join()?)
}

type Refusal = (StatusCode, String);

fn answer(fit: &Fit<Pumps>, request: &mut Request<Body>) -> Result<Answer, Refusal> {
    let usage = || "the only request is POST /predict".to_owned();
    if request.uri().path() != "/predict" {
        return Err((StatusCode::NOT_FOUND, usage()));
    } else if request.method() != Method::POST {
        return Err((StatusCode::METHOD_NOT_ALLOWED, usage()));
    }
    let mut body = Vec::new();
    let length = request.body_mut().take(MOST_BYTES + 1).read_to_end(&mut body);
    if length.map_err(|error| (StatusCode::BAD_REQUEST, error.to_string()))? as u64 > MOST_BYTES {
        return Err((
            StatusCode::PAYLOAD_TOO_LARGE,
            format!("the body is over {MOST_BYTES} bytes"),
        ));
    }
    let question: Question = serde_json::from_slice(&body).map_err(|error| {
        (
            StatusCode::BAD_REQUEST,
            format!(r#"{error}; send JSON like {{"pump": "A", "hours": 10}}"#),
        )
    })?;
    question.answer(fit).map_err(|error| (StatusCode::UNPROCESSABLE_ENTITY, error.to_string()))
}

fn respond(outcome: Result<Answer, Refusal>) -> Response<Body> {
    let (status, body) = match outcome {
        Ok(answer) => (StatusCode::OK, json!(answer)),
        Err((status, error)) => (status, json!({ "error": error })),
    };
    let mut response = Response::new(Body::from(format!("{body}\n")));
    *response.status_mut() = status;
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
    if status == StatusCode::METHOD_NOT_ALLOWED {
        response.headers_mut().insert(ALLOW, HeaderValue::from_static("POST"));
    }
    response
}
