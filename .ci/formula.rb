# Runs a formula's install and test steps, with as much of Homebrew's DSL as envx's formula uses.
#
#     ruby formula.rb FORMULA PREFIX      (in the unpacked source)

require "English"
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
    files.each { |source, name| FileUtils.cp(source, self / name) }
  end

  def write(text)
    dirname.mkpath
    super
  end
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

    %i[desc homepage url sha256 license depends_on].each do |field|
      define_method(field) { |value| raise "#{field} is not filled in" if value.to_s.include?("@") }
    end

    def test(&steps)
      @test_steps = steps
    end
  end

  DIRECTORIES.each { |name, path| define_method(name) { BrewPath.new(ARGV[1]) / path } }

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

load ARGV[0]
formula = Envx.new
formula.install
Dir.mktmpdir { |directory| Dir.chdir(directory) { formula.instance_eval(&Envx.test_steps) } }
