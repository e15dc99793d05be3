from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("allocation", "0003_reread_cancelled_choices"),
    ]

    operations = [
        migrations.AddField(
            model_name="event",
            name="problem_revision",
            field=models.PositiveIntegerField(default=0, help_text="The round's, once this had happened."),
        ),
        migrations.AddField(
            model_name="round",
            name="problem_revision",
            field=models.PositiveIntegerField(
                default=0, help_text="The inputs' revision at which what the engine reads became what it is now."
            ),
        ),
        migrations.AddField(
            model_name="run",
            name="problem_revision",
            field=models.PositiveIntegerField(blank=True, help_text="The round's, for those inputs.", null=True),
        ),
    ]
