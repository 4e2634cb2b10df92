# Fetches, installs and tests a formula, with as much of Homebrew's DSL as envx's formula uses.
#
#     ruby formula.rb FORMULA PREFIX head|stable      (in an empty directory, which gets the source)

require "English"
require "digest"
require "fileutils"
require "pathname"
require "tmpdir"

# Homebrew's paths make their directories as needed.
class BrewPath < Pathname
  def /(other)
    BrewPath.new(File.join(to_s, other))
  end

  def install(files)
    mkpath
    files = { files => File.basename(files) } unless files.is_a?(Hash)
    files.each { |source, name| FileUtils.cp(source, self / name, preserve: true) }
  end

  def write(text)
    dirname.mkpath
    super
  end
end

# What Homebrew knows of the system.
module OS
  def self.linux? = RUBY_PLATFORM.include?("linux")
end

# The base class of a formula.
class Formula
  DIRECTORIES = {
    bin: "bin", man1: "share/man/man1", man5: "share/man/man5", pkgshare: "share/envx",
    bash_completion: "etc/bash_completion.d", zsh_completion: "share/zsh/site-functions",
    fish_completion: "share/fish/vendor_completions.d"
  }.freeze

  class << self
    attr_reader :test_steps

    def fields = @fields ||= {}

    %i[desc homepage url sha256 license head].each do |field|
      define_method(field) do |*values|
        raise "#{field} is given twice" if fields.key?(field)

        fields[field] = values
      end
    end

    def depends_on(_formula) = nil

    def test(&steps)
      @test_steps = steps
    end
  end

  DIRECTORIES.each { |name, path| define_method(name) { BrewPath.new(ARGV[1]) / path } }

  def fetch_head
    address, options = self.class.fields.fetch(:head)
    assert_equal :git, options.fetch(:using)
    system "git", "clone", "--quiet", "--branch", options.fetch(:branch, "master"), address, "."
  end

  def fetch_stable
    archive = self.class.fields.fetch(:url).first.delete_prefix("file://")
    assert_equal self.class.fields.fetch(:sha256), [Digest::SHA256.file(archive).hexdigest]
    # With the archive's old dates, cargo would take an earlier build for this one.
    system "tar", "-xzmf", archive, "--strip-components=1"
  end

  def testpath = BrewPath.new(Dir.pwd)

  def std_cargo_args = ["--locked", "--root=#{ARGV[1]}", "--path=."]

  def system(*words) = Kernel.system(*words, exception: true)

  def shell_output(command, status = 0)
    `#{command}`.tap { assert_equal status, $CHILD_STATUS.exitstatus }
  end

  def assert_equal(expected, actual)
    raise "expected #{expected.inspect}, got #{actual.inspect}" unless expected == actual
  end

  def assert_match(part, text)
    raise "expected #{part.inspect} in #{text.inspect}" unless text.include?(part)
  end
end

# Homebrew evaluates the file's text in a module of its own.
namespace = Module.new
namespace.module_eval(File.read(ARGV[0]), ARGV[0])
formula = namespace::Envx.new
formula.public_send("fetch_#{ARGV[2]}")
formula.install
Dir.mktmpdir { |directory| Dir.chdir(directory) { formula.instance_eval(&formula.class.test_steps) } }
