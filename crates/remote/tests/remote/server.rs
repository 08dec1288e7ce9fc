use std::{
    io::{BufRead, BufReader, Write},
    net::{SocketAddr, TcpListener, TcpStream},
    ops::Range,
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, Ordering::SeqCst},
    },
    thread,
};

/// Bytes that differ from place to place.
pub fn content(length: usize) -> Vec<u8> {
    let period: Vec<u8> = (0..65_521u32)
        .map(|n| (n.wrapping_mul(2_654_435_761) >> 24) as u8)
        .collect();
    let mut bytes = period.repeat(length / period.len() + 1);
    bytes.truncate(length);
    bytes
}

#[derive(Clone)]
pub struct Request {
    /// The request line and the headers.
    pub head: String,
    pub range: Range<usize>,
}

pub struct Reply {
    pub status: u16,
    pub headers: Vec<(&'static str, String)>,
    pub body: Vec<u8>,
}

impl Reply {
    pub fn status(status: u16, body: &str) -> Self {
        let headers = vec![("Content-Length", body.len().to_string())];
        let body = body.into();
        Self {
            status,
            headers,
            body,
        }
    }

    /// What a good server answers.
    pub fn range(file: &[u8], range: Range<usize>) -> Self {
        let (start, end) = (range.start, range.end.min(file.len()));
        if start >= end {
            return Self::status(416, "");
        }
        Self {
            status: 206,
            headers: vec![
                (
                    "Content-Range",
                    format!("bytes {start}-{}/{}", end - 1, file.len()),
                ),
                ("Content-Length", (end - start).to_string()),
            ],
            body: file[start..end].to_vec(),
        }
    }

    pub fn with(mut self, name: &'static str, value: &str) -> Self {
        self = self.without(name);
        self.headers.push((name, value.to_owned()));
        self
    }

    pub fn without(mut self, name: &str) -> Self {
        self.headers.retain(|header| header.0 != name);
        self
    }
}

pub struct Server {
    pub address: SocketAddr,
    log: Arc<Mutex<Vec<Request>>>,
    stopped: Arc<AtomicBool>,
}

impl Server {
    pub fn of(file: Vec<u8>) -> Self {
        Self::start(move |_, request| Reply::range(&file, request.range.clone()))
    }

    /// `answer` gets each request with its number, from 0.
    pub fn start(answer: impl Fn(usize, &Request) -> Reply + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self {
            address: listener.local_addr().unwrap(),
            log: Arc::default(),
            stopped: Arc::default(),
        };
        let (log, stopped) = (Arc::clone(&server.log), Arc::clone(&server.stopped));
        thread::spawn(move || {
            let connections = listener.incoming().flatten();
            for (number, stream) in connections
                .take_while(|_| !stopped.load(SeqCst))
                .enumerate()
            {
                let request = receive(&stream);
                log.lock().unwrap().push(request.clone());
                let reply = answer(number, &request);
                thread::spawn(move || send(stream, reply));
            }
        });
        server
    }

    pub fn url(&self) -> String {
        format!("http://{}/run.aird", self.address)
    }

    pub fn requests(&self) -> Vec<Request> {
        self.log.lock().unwrap().clone()
    }

    pub fn bytes_asked_for(&self) -> usize {
        self.requests()
            .iter()
            .map(|request| request.range.len())
            .sum()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.stopped.store(true, SeqCst);
        _ = TcpStream::connect(self.address);
    }
}

fn receive(stream: &TcpStream) -> Request {
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    let lines: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    let range = lines
        .iter()
        .find_map(|line| line.strip_prefix("range: bytes=")?.split_once('-'));
    let (first, last) = range.expect("every request has a range");
    Request {
        range: first.parse().unwrap()..last.parse::<usize>().unwrap() + 1,
        head: lines.join("\n"),
    }
}

/// Status 0 hangs up without a word.
fn send(mut stream: TcpStream, reply: Reply) {
    if reply.status == 0 {
        return;
    }
    let mut head = format!("HTTP/1.1 {} -\r\nConnection: close\r\n", reply.status);
    for (name, value) in reply.headers {
        head += &format!("{name}: {value}\r\n");
    }
    _ = stream.write_all(&[head.as_bytes(), b"\r\n", &reply.body].concat());
}
