from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("allocation", "0009_find_withheld_attributes"),
    ]

    operations = [
        migrations.AddField(
            model_name="import",
            name="mode",
            field=models.CharField(choices=[("add", "add"), ("replace", "replace")], default="replace", max_length=20),
        ),
        migrations.AddField(
            model_name="import",
            name="removed",
            field=models.JSONField(
                blank=True, help_text="The folded ids that the preview removes, by table.", null=True
            ),
        ),
        migrations.AddField(
            model_name="import",
            name="seats_agreed",
            field=models.JSONField(
                blank=True,
                help_text="The most seats that it may remove: in all, and published. None for any.",
                null=True,
            ),
        ),
    ]
