# Each release writes its homepage, url and sha256 here: see packaging/fill-formula.
class Envx < Formula
  desc "Run a command with variables and secrets from files and secret managers"
  license any_of: ["MIT", "Apache-2.0"]
  # This repository is the tap, so Homebrew's clone of it holds the source.
  head "file://#{File.dirname(__dir__)}", using: :git, branch: "main"

  depends_on "rust" => :build

  def install
    # A static binary starts sooner. It needs the C library's archive, which some distributions leave out.
    if OS.linux? && File.exist?(`#{ENV.fetch("CC", "cc")} -print-file-name=libc.a`.chomp)
      system "packaging/build"
      bin.install "#{ENV.fetch("CARGO_TARGET_DIR", "target")}/optimised/envx"
    else
      system "cargo", "install", *std_cargo_args
    end
    man1.install "man/envx.1"
    man5.install "man/envx.yaml.5"
    bash_completion.install "completions/envx.bash" => "envx"
    zsh_completion.install "completions/_envx"
    fish_completion.install "completions/envx.fish"
    pkgshare.install "schema/envx.schema.json"
  end

  test do
    (testpath/"config.yaml").write "VERSION: 1.10\n"
    (testpath/"secrets/TOKEN").write "pa$$word\n"
    command = "#{bin}/envx exec -f config.yaml -d secrets -- sh -c 'echo $VERSION $TOKEN'"
    assert_equal "1.10 pa$$word\n", shell_output(command)
    assert_equal "***\n", shell_output("#{bin}/envx exec --mask -d secrets -- printenv TOKEN")
    assert_match "cannot read it", shell_output("#{bin}/envx exec -f missing.yaml -- true 2>&1", 125)
  end
end
