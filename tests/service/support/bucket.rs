//! A server on loopback that speaks as much of S3 as piserve reads, and can be told to misbehave. Each folder in the
//! temporary directory is one of its buckets. The system tests use real servers.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::Path;
use std::sync::{Arc, LazyLock, Mutex};

use percent_encoding::percent_decode_str;

/// Every process that a test starts has this one as its endpoint, so that none can reach a real bucket.
pub static SHARED: LazyLock<Bucket> = LazyLock::new(Bucket::start);

const PAGE: usize = 1000;

#[derive(Clone, Debug)]
pub struct Call {
    /// The request line and the headers, in lower case.
    pub head: String,
    /// The bytes that `Range` asks for.
    pub bytes: u64,
}

#[derive(Clone, Copy, Debug)]
pub enum Behaviour {
    Normal,
    Status(u16),
    Stall,
    Reset,
    /// Sends half of the body, and then stalls.
    HalfBody,
    IgnoreRange,
    RedirectTo(&'static str),
}

type Script = Box<dyn FnMut(&Call) -> Behaviour + Send>;

#[derive(Clone)]
pub struct Bucket {
    pub url: String,
    calls: Arc<Mutex<Vec<Call>>>,
    script: Arc<Mutex<Script>>,
}

impl Bucket {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let bucket = Self {
            url,
            calls: Arc::default(),
            script: Arc::new(Mutex::new(Box::new(|_| Behaviour::Normal))),
        };
        let server = bucket.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let server = server.clone();
                std::thread::spawn(move || server.serve(stream));
            }
        });
        bucket
    }

    pub fn behave(&self, script: impl FnMut(&Call) -> Behaviour + Send + 'static) {
        *self.script.lock().unwrap() = Box::new(script);
    }

    /// The calls since the last time that this was asked.
    pub fn take_calls(&self) -> Vec<Call> {
        std::mem::take(&mut self.calls.lock().unwrap())
    }

    fn serve(&self, mut stream: TcpStream) -> io::Result<()> {
        stream.set_nodelay(true)?;
        let mut input = BufReader::new(stream.try_clone()?);
        loop {
            let mut head = String::new();
            while !head.ends_with("\r\n\r\n") {
                if input.read_line(&mut head)? == 0 {
                    return Ok(());
                }
            }
            let target = head.split(' ').nth(1).unwrap().to_owned();
            let head = head.to_lowercase();
            let range = head
                .split_once("range: bytes=")
                .map(|(_, rest)| rest.lines().next().unwrap().split_once('-').unwrap());
            let range =
                range.map(|(first, last)| first.parse::<u64>().unwrap()..last.parse::<u64>().unwrap() + 1);
            let call = Call { bytes: range.clone().map_or(0, |range| range.end - range.start), head };
            self.calls.lock().unwrap().push(call.clone());
            let behaviour = self.script.lock().unwrap()(&call);

            let (path, query) = target.split_once('?').unwrap_or((&target, ""));
            let path = std::env::temp_dir().join(&*percent_decode_str(&path[1..]).decode_utf8().unwrap());
            let reply = match (behaviour, range) {
                (Behaviour::Reset, _) => return Ok(()),
                (Behaviour::Stall, _) => Vec::new(),
                (Behaviour::Status(status), _) => {
                    reply(status, "", format!("<Code>Refused</Code>{target}").as_bytes())
                }
                (Behaviour::RedirectTo(start), _) => {
                    reply(302, &format!("Location: {start}{target}\r\n"), b"")
                }
                (Behaviour::IgnoreRange, _) => {
                    b"HTTP/1.1 200 OK\r\nContent-Length: 42000000000\r\n\r\n".into()
                }
                (_, Some(range)) => object(&path, range).unwrap_or_else(|_| reply(404, "", b"")),
                (_, None) => listing(&path, query),
            };
            let withheld = if matches!(behaviour, Behaviour::HalfBody) { call.bytes as usize / 2 } else { 0 };
            stream.write_all(&reply[..reply.len() - withheld])?;
        }
    }
}

fn reply(status: u16, headers: &str, body: &[u8]) -> Vec<u8> {
    [format!("HTTP/1.1 {status} Status\r\n{headers}Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body]
        .concat()
}

fn object(path: &Path, range: std::ops::Range<u64>) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    let end = range.end.min(length);
    if range.start >= end {
        return Ok(reply(416, "", b""));
    }
    let mut body = vec![0; (end - range.start) as usize];
    file.read_exact_at(&mut body, range.start)?;
    let metadata = file.metadata()?;
    let headers = format!(
        "Content-Range: bytes {}-{}/{length}\r\nETag: \"{}.{}\"\r\nLast-Modified: Thu, 14 Mar 2024 01:59:26 GMT\r\n",
        range.start,
        end - 1,
        metadata.ctime(),
        metadata.ctime_nsec()
    );
    Ok(reply(206, &headers, &body))
}

fn listing(bucket: &Path, query: &str) -> Vec<u8> {
    let parameter = |name: &str| {
        form_urlencoded::parse(query.as_bytes())
            .find(|(key, _)| key == name)
            .map(|(_, value)| value.into_owned())
    };
    let prefix = parameter("prefix").unwrap_or_default();
    let first = parameter("continuation-token").map_or(0, |token| token.parse().unwrap());
    let mut entries: Vec<_> = fs::read_dir(bucket.join(&prefix)).into_iter().flatten().flatten().collect();
    entries.sort_by_key(fs::DirEntry::file_name);
    let item = |entry: &fs::DirEntry| {
        let key = format!("{prefix}{}", entry.file_name().display());
        match entry.metadata().ok()? {
            folder if folder.is_dir() => {
                Some(format!("<CommonPrefixes><Prefix>{key}/</Prefix></CommonPrefixes>"))
            }
            file => Some(format!(
                "<Contents><Key>{key}</Key><Size>{}</Size><LastModified>2024-03-14T01:59:26Z</LastModified></Contents>",
                file.len()
            )),
        }
    };
    let mut items: String = entries.iter().skip(first).take(PAGE).filter_map(item).collect();
    if entries.len() > first + PAGE {
        items += &format!("<NextContinuationToken>{}</NextContinuationToken>", first + PAGE);
    }
    reply(200, "", format!("<ListBucketResult>{items}</ListBucketResult>").as_bytes())
}
