pets:
  - - Rex
  - - Tweety
ref: ${{ github.ref }}
