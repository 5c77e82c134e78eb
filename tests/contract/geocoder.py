"""A stand-in for Nominatim on loopback, which finds one house whatever it is asked. It prints its address."""

import json
from http.server import BaseHTTPRequestHandler, HTTPServer

HOUSE = {
    "lat": "52.0907",
    "lon": "5.1214",
    "place_rank": 30,
    "display_name": "29, Domplein, Utrecht, Nederland",
    "address": {"house_number": "29", "road": "Domplein", "city": "Utrecht"},
}


class Search(BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        self.send_response_only(200)
        self.end_headers()
        self.wfile.write(json.dumps([HOUSE]).encode())


if __name__ == "__main__":
    server = HTTPServer(("127.0.0.1", 0), Search)
    print(f"http://127.0.0.1:{server.server_port}", flush=True)
    server.serve_forever()
