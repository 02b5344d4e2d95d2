{{ import "lib.txt" as lib }}
{{ let nav = "own" }}
{{ let total = 0 }}
struct Pets {
    {{ for pet in data.pets }}
    {{ set total = total + lib.twice(pet.legs) }}
    {{ lib.field(pet.name, type = "u" ~ pet.legs * 8) }}
    {{ end for }}
} // {{ total }} {{ nav }} {{ data.pets[0].born | date("%B %Y") }}
