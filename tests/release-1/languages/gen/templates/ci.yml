pets:
  {{ data.pets | group_by("legs") | map(group => map(group, "name")) | yaml }}
ref: ${{ github.ref }}
