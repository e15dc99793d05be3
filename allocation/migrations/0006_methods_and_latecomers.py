from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("allocation", "0005_fill_problem_revision"),
    ]

    operations = [
        migrations.AddField(
            model_name="candidate",
            name="joined_revision",
            field=models.PositiveIntegerField(
                db_default=0, help_text="The inputs revision from which they have been asking for a seat."
            ),
        ),
        migrations.AddField(
            model_name="committee",
            name="formed_revision",
            field=models.PositiveIntegerField(
                blank=True,
                help_text="The inputs revision at which it formed. Whoever joined later is a latecomer.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="committee",
            name="seed",
            field=models.PositiveBigIntegerField(blank=True, help_text="The lottery under which it formed.", null=True),
        ),
        migrations.AddField(
            model_name="round",
            name="methods",
            field=models.JSONField(
                blank=True,
                default=list,
                help_text="Each Method behind the current allocation, the main one first.",
            ),
        ),
    ]
