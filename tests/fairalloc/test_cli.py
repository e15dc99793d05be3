from fairalloc.cli import main


def test_help_lists_the_commands(capsys):
    assert main(["--help"]) == 0
    assert {"allocate", "serve", "worker", "adduser", "backup", "restore"} <= set(capsys.readouterr().out.split())


def test_an_unknown_command_is_named(capsys):
    assert main(["sevre"]) == 2
    assert "there is no command 'sevre'" in capsys.readouterr().err


def test_a_bad_setting_ends_a_command_without_a_traceback(make_site):
    done = make_site(database="mysql://localhost/fairalloc").run("serve", check=False)

    assert done.returncode == 2
    assert done.stderr.startswith("fairalloc: DATABASE_URL must look like")
