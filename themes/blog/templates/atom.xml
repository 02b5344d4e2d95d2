{{ call "parts/feed.xml" with {path: "atom.xml", home: "/", title: "", format: "atom", posts: derive("lib/order.gen", "all")} }}
