{{ import "lib/posts.html" as posts }}
{{ call "parts/feed.xml" with {path: "atom.xml", home: "/", title: "", format: "atom", posts: posts.newest_first(pages)} }}
