# What the launchers share. They set $home, the directory above bin, and call launch.

fail() {
  echo "shredmesh: $*" >&2
  exit 2
}

# Prints a JDK's major version, or 0.
version_of() {
  v=
  [ -x "$1/bin/java" ] && [ -r "$1/release" ] && v=$(sed -n 's/^JAVA_VERSION="\([0-9]*\).*/\1/p' "$1/release")
  echo "${v:-0}"
}

# Sets $java and $version: JAVA_HOME's if that is 17 or later, else the newest found.
find_java() {
  java=${JAVA_HOME:-}/bin/java
  version=$(version_of "${JAVA_HOME:-/nonexistent}")
  [ "$version" -ge 17 ] && return
  on_path=$(command -v java) && on_path=$(readlink -f "$on_path")
  for jdk in "${on_path%/bin/java}" /usr/lib/jvm/* /Library/Java/JavaVirtualMachines/*/Contents/Home; do
    found=$(version_of "$jdk")
    [ "$found" -gt "$version" ] && java=$jdk/bin/java && version=$found
  done
  if [ "$version" -lt 17 ] && [ -n "$on_path" ]; then
    # A version manager's shim has no release file beside it.
    java=$(command -v java)
    version=$("$java" -version 2>&1 | sed -n 's/.* version "\([0-9]*\).*/\1/p')
  fi
  [ "${version:-0}" -ge 17 ] || fail "Java 17 or later is needed: install a JDK, or set JAVA_HOME"
}

# is_built ROOT MODULE: the build writes the class path last, with the checkout's own path in it.
is_built() {
  grep -qsF "$1/wire/target/" "$1/$2/target/classpath" &&
    [ -z "$(find "$1/pom.xml" "$1"/*/pom.xml "$1"/*/src/main -newer "$1/$2/target/classpath" | head -n 1)" ]
}

build() (
  cd "$1" || exit
  # Two commands may find the build stale together.
  command -v flock >/dev/null && exec 9<pom.xml && flock 9
  is_built "$1" "$2" && exit
  command -v mvn >/dev/null || fail "Maven is needed to build this checkout"
  echo "shredmesh: building" >&2
  mvn -B -q -Dquick -Dmaven.test.skip=true -pl "$2" -am package >&2 </dev/null || fail "the build failed"
)

# launch MODULE MAIN_CLASS COLLECTOR FLAGS ARGUMENT...
launch() {
  module=$1 main=$2 collector=$3 flags=$4
  shift 4
  find_java
  if [ -d "$home/lib" ]; then
    classpath="$home/lib/*"
  else
    root=$(dirname "$home")
    is_built "$root" "$module" || build "$root" "$module" || exit
    classpath="$root/$module/target/shredmesh-$module.jar:$(cat "$root/$module/target/classpath")"
  fi
  # The JVM spells file names in the locale's character set, and a service has no locale.
  case ${LC_ALL:-${LC_CTYPE:-${LANG:-}}} in
    *[Uu][Tt][Ff]-8 | *[Uu][Tt][Ff]8) ;;
    *) export LC_ALL=C.UTF-8 ;;
  esac
  # Each of glibc's arenas keeps what the compiler threads once used.
  export MALLOC_ARENA_MAX="${MALLOC_ARENA_MAX:-2}"
  # systemd's CacheDirectory.
  [ -z "${CACHE_DIRECTORY:-}" ] || flags="$flags -Djava.io.tmpdir=$CACHE_DIRECTORY -Djna.tmpdir=$CACHE_DIRECTORY"
  set -- -cp "$classpath" "$main" "$@"
  set -f
  # shellcheck disable=SC2086 # Both are lists of words.
  set -- $flags ${JAVA_OPTS:-} "$@"
  [ "$version" -ge 24 ] || collector=serial
  # The JVM refuses two collectors, so the user's replaces ours.
  case "${JAVA_OPTS:-} ${JAVA_TOOL_OPTIONS:-} ${JDK_JAVA_OPTIONS:-} ${_JAVA_OPTIONS:-}" in
    *+UseSerialGC*) set -- "@$home/etc/gc-serial.options" "$@" ;;
    *+UseZGC*) set -- "@$home/etc/gc-z.options" "$@" ;;
    *+UseParallelGC* | *+UseG1GC* | *+UseShenandoahGC* | *+UseEpsilonGC*) ;;
    *) set -- "@$home/etc/gc-$collector.options" "$@" ;;
  esac
  set -- "@$home/etc/jvm.options" "$@"
  [ "$version" -ge 24 ] && set -- "@$home/etc/jvm-24.options" "$@"
  exec "$java" "@$home/etc/modules.options" "-Dshredmesh.home=$home" "$@"
}
